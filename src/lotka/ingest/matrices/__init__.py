"""Matrix models in any of their forms to one."""
