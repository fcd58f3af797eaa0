"""Workbooks, with what their cells show and the reader of their values leaves out."""
