"""From a table's columns to each row's place in time: rates, timestamps and lost samples."""
