"""CSV, XLSX, Parquet and frames to cells, and back. Nothing here knows a column."""
