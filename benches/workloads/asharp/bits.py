SIZE = 4500000


def crc_table():
    table = []
    for crc in range(256):
        for _ in range(8):
            crc = (crc >> 1) ^ 0xEDB88320 if crc & 1 else crc >> 1
        table.append(crc)
    return table


def ones(x):
    x -= (x >> 1) & 0x55555555
    x = (x & 0x33333333) + ((x >> 2) & 0x33333333)
    x = (x + (x >> 4)) & 0x0F0F0F0F
    x += x >> 8
    return (x + (x >> 16)) & 0x3F


def main(n):
    table, state, crc, total = crc_table(), 2463534242, 0xFFFFFFFF, 0
    for _ in range(n):
        state ^= (state << 13) & 0xFFFFFFFF
        state ^= state >> 17
        state ^= (state << 5) & 0xFFFFFFFF
        crc = table[(crc ^ state) & 0xFF] ^ (crc >> 8)
        total += ones(state)
    print(crc >> 1)
    print(total)


main(SIZE)
