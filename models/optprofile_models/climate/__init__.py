"""Design weather from the records of a weather station."""
