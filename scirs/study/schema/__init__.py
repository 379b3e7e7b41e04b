"""The Pydantic models of a study file, from which its JSON schema is generated."""
