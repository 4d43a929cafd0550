"""Runs asyncio and anyio code on the nodes of a simulated network."""
