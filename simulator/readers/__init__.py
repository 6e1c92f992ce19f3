"""Study files, tables and hourly series in; a validated study out."""
