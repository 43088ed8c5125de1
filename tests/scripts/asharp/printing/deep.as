var nest = [];
for (var i = 0; i < 3000; i += 1) nest = [nest];
print str(nest) == "[".repeat(3001) + "]".repeat(3001); // expect: true
