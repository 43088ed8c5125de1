import sys

SIZE = 10000


def main():
    digits = 0
    for round in range(20):
        product = 1
        for i in range(2, SIZE + round + 1):
            product *= i
        digits += len(str(product))
    print(digits)


if hasattr(sys, "set_int_max_str_digits"):
    sys.set_int_max_str_digits(0)
main()
