"""Reading a page without reading its text: ink, lines, layout and likeness."""
