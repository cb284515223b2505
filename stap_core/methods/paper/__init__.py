"""The algorithms of Tang, Tuck and Stoica, in their order and with their equation numbers.

`relaxation`                the relaxed problem (22), and the filter step (25) of section III-A
`algorithm1_code_step`      the code step (27) of section III-B
`algorithm2_randomization`  polyphase codes from the relaxed one, section III-C
`algorithm3_cycle`          the whole design
`cycsdr`                    the same with the semidefinite program (50) as its code step
"""
