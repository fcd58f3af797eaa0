"""Maintainers' scripts, which remake the files in resources/."""
