print [floor(2.7), floor(-2.3), floor(-0), floor(1e300)]; // expect: [2, -3, -0, 1e+300]
print [ceil(2.1), ceil(-2.7), ceil(-0.5)]; // expect: [3, -2, -0]
print [round(2.5), round(-2.5), round(2.4), round(0.49999999999999994)]; // expect: [3, -3, 2, 0]
print [abs(-3), abs(3), abs(-0), abs(-1 / 0)]; // expect: [3, 3, 0, inf]
print [floor(0 / 0), ceil(1 / 0), round(-1 / 0)]; // expect: [nan, inf, -inf]
try { floor(nil); } catch (e) { print e; } // expect: floor() expects a number but got nil.
try { ceil([]); } catch (e) { print e; } // expect: ceil() expects a number but got list.
try { round(true); } catch (e) { print e; } // expect: round() expects a number but got boolean.
try { abs({}); } catch (e) { print e; } // expect: abs() expects a number but got map.
try { abs(1, 2); } catch (e) { print e; } // expect: Expected 1 arguments but got 2.
