"""What a grown town has beside houses and streets: a railway, a harbour, pitches and car parks."""
