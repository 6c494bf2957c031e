// Call the installed package. Each line in holds a module, a function and its arguments.

import { createInterface } from "node:readline";

for await (const line of createInterface({ input: process.stdin })) {
  const [module, name, ...numbers] = line.split(" ");
  const functions = await import(`critical-constants/${module}`);
  console.log(String(functions[name](...numbers.map(Number))));
}
