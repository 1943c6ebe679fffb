"""From the text files of a Woodstock model to a WoodstockModel."""
