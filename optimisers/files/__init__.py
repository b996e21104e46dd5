"""Tables in and out, workbooks, job documents and fleet sheets."""
