var word = "naïve😀";
print word[2] + word[5] + len(word); // expect: ï😀6
word[0] = "N"; // expect runtime error: Can only assign to elements of lists and maps.
