"""The data behind the map, the table and the cards, which templates/drugs.html draws."""
