// The report, whose data is in the file. For the console and for tests: `(await report).inventory`.

const report = readData().then((data) => new Explorer(new Inventory(data)).start());
