def pytest_configure(config):
    config.addinivalue_line("markers", "wheel: builds the sdist and the wheel: minutes")
