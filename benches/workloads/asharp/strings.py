SIZE = 230000


def record(words, seed):
    return ",".join([f"{words[(seed + i * i) % 7]}-{seed % (i * 250)}" for i in range(1, 5)])


def tidy(line):
    result = ""
    for field in line.split(","):
        if field.startswith("w"):
            field = field.upper()
        result += field[:6] + ";"
    return result.replace("-", "::")


def main(records):
    words, seed, digest = ["warp", "weft", "loom", "shuttle", "heddle", "reed", "bobbin"], 42, 0
    for _ in range(records):
        seed = seed * 16807 % 2147483647
        for character in tidy(record(words, seed)):
            digest = (digest * 31 + ord(character)) % 999983
    print(digest)


main(SIZE)
