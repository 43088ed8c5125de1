print 1e9; // expect: 1000000000
print 2.5E-3; // expect: 0.0025
print 1e+2; // expect: 100
print 0xff + 0XA; // expect: 265
print 0x1e+2; // expect: 32
print 1_000_000.000_5; // expect: 1000000.0005
print 0xffff_ffff; // expect: 4294967295
print 0x1_0000_0000_0000_0000_0000_0000_0000_0000 == pow(2, 128); // expect: true
print 1e999; // expect: inf
