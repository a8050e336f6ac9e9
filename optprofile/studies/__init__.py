"""Studies made of many solves or many trains."""
