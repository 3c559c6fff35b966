"""Every change of the census. Page, API, upload and feed all call these."""
