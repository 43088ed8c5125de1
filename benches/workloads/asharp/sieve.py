SIZE = 600000


def count_primes(limit):
    is_prime = [True] * (limit + 1)
    count = 0
    for i in range(2, limit + 1):
        if is_prime[i]:
            count += 1
            for multiple in range(i * i, limit + 1, i):
                is_prime[multiple] = False
    return count


def main(limit):
    print(sum(count_primes(limit - turn) for turn in range(50)))


main(SIZE)
