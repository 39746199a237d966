"""What the page shows, as plain data. The templates only lay it out, and never read any of it as markup."""
