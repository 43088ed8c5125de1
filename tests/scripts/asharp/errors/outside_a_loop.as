break; // expect error: Can't use 'break' outside of a loop.
while (true) {
  var skip = fun () { continue; }; // expect error: Can't use 'continue' outside of a loop.
}
