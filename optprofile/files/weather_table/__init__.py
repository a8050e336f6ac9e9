"""The records of a weather station, as rp5, Meteostat or a spreadsheet gives them."""
