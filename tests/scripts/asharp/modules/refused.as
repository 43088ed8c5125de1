import "_absent.as" as absent; // expect error: no such file
import "shapes" as folder; // expect error: it is a directory
import "refused.as" as myself; // expect error: Import cycle
import "shapes/_units.lox"; // expect error: Expect 'as' after the module's path.
