"""Life tables in any of their forms to one."""
