from hypothesis import strategies as st


@st.composite
def damaged(draw, originals):
    """One of these files with a few bytes changed, added or cut."""
    data = bytearray(draw(st.sampled_from(originals)))
    for _ in range(draw(st.integers(1, 4))):
        place = draw(st.integers(0, len(data)))
        data[place : place + draw(st.sampled_from([0, 1, 1, 4, 9999]))] = draw(st.binary(max_size=2))
    return bytes(data)
