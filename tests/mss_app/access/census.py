SCOPES = {"api:census": {"GET": "read"}}
