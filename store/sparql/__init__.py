"""Users' SPARQL, run where it cannot harm the server."""
