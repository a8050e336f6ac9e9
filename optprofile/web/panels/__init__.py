"""The parts of the page. Each is built for one browser tab."""
