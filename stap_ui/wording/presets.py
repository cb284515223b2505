"""How each preset is listed, and the one thing that it teaches."""

LISTED = {
    "farmland": "Real ground: farmland",
    "sea": "Real ground: sea",
    "forward-looking": "Real ground: looking forward",
    "x-band": "Real ground: X-band surveillance",
    "drone": "Real ground: Ku-band drone",
    "aesa": "Real ground: scanned AESA",
    "ward": "Real ground: textbook UHF radar",
    "paper-published": "Paper: its example",
    "paper-as-printed": "Paper: at the printed speed",
    "slow-vehicle": "Paper: slow vehicle",
    "heavy-jamming": "Paper: heavy jamming",
    "long-code": "Paper: long code",
    "large-array": "Paper: large array",
}
LESSONS = {
    "paper-published": "The paper's example, as published. Slow the target down, and watch the gain grow.",
    "paper-as-printed": "The paper's example at the 150 m/s in its text: the clutter spreads twice as wide.",
    "slow-vehicle": "At 3 m/s the target sits at the edge of the ground's echo, where the code matters most.",
    "heavy-jamming": "Three jammers use up the four receivers, so the transmit code must fight the clutter alone.",
    "long-code": "Ten times the chips at the same energy add almost no SINR, but allow lower sidelobes.",
    "large-array": "Sixteen transmitters make a narrow beam, which narrows the clutter notch for slow targets.",
    "farmland": "An L-band radar looks for a car at running pace in wind-blown fields. Only a code sees it.",
    "forward-looking": "The arrays face forward, so the ground's ridge is an ellipse. A code still sees the car.",
    "sea": "The sea echoes far less than land, but its own motion hides a slow boat from the plain sequence.",
    "x-band": "A surveillance radar of real size looks for a target at 1 m/s. A code helps, but not enough.",
    "drone": "A small radar whose four panels both send and receive. Its long burst needs no code.",
    "aesa": "Six subarrays, scanned 30° off broadside, both send and receive. They need no code.",
    "ward": "The case in Ward's standard report. Its two arrays are equally wide, so a code gains nothing.",
}
