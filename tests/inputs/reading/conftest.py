import pytest


@pytest.fixture
def save(tmp_path):
    """Write text, lines or bytes to a file whose name says nothing."""

    def saved(content, name="file"):
        content = "\n".join(content) + "\n" if isinstance(content, list) else content
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return saved
