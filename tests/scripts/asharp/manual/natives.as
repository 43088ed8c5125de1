print sqrt(floor(64.9)); // expect: 8
print floor(-2.3); // expect: -3
print abs(-42); // expect: 42
print abs(-3.14); // expect: 3.14
print clock() > 1.7e9; // expect: true
