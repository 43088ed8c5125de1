// Loops with `for ... in`: the mean, the range and the count above a limit, of readings that change one at a time.
var SIZE = 6000;

var seed = 23;

fun reading() {
  seed = seed * 16807 % 2147483647;
  return seed % 100000 / 100;
}

fun summarise(readings, limit) {
  var sum = 0;
  var above = 0;
  var lowest = readings[0];
  var highest = readings[0];
  for (var x in readings) {
    sum += x;
    if (x > limit) above += 1;
    if (x < lowest) lowest = x;
    if (x > highest) highest = x;
  }
  return {"mean": sum / len(readings), "above": above, "range": highest - lowest};
}

fun main(rounds) {
  var readings = [];
  for (var i = 0; i < 4000; i += 1) readings.push(reading());
  var means = 0;
  var ranges = 0;
  var alarms = 0;
  for (var round = 0; round < rounds; round += 1) {
    readings[round % 4000] = reading();
    var summary = summarise(readings, 900);
    means += summary["mean"];
    ranges += summary["range"];
    alarms += summary["above"];
  }
  print fixed(means / rounds, 4) + " " + fixed(ranges / rounds, 4) + " " + alarms;
}

main(SIZE);
