// The network's data. What a failure takes down was worked out by Underlay; the page only looks it up.

// The reverse of packed_rows in packing.py.
function unpack(row) {
  const numbers = [];
  for (let at = 0, number = 0, shift = 0; at < row.length; at++) {
    const digit = row.charCodeAt(at) - 48;
    number += (digit & 31) << shift;
    shift = digit & 32 ? shift + 5 : 0;
    if (!shift) numbers.push(number);
  }
  return numbers;
}

function packedLength(row) {
  let length = 0;
  for (let at = 0; at < row.length; at++) if (row.charCodeAt(at) < 80) length++;
  return length;
}

const byName = (a, b) => a.name.length - b.name.length || (a.name < b.name ? -1 : 1); // S2 before S10

// How well a thing that a search found fits what was typed. The site BER must come before every fiBER.
const FIT = { exact: 0, part: 1, loose: 2 };

function fitter(query) {
  const typed = searchable(query.trim());
  const goesOn = /\d$/.test(typed) ? (rest) => /^\d/.test(rest) : () => false; // F4 is not the start of F40, but another fiber
  const holds = (name) => name.split(typed).slice(1).some((rest) => !goesOn(rest));
  return (item) => {
    const [id, name] = (item.spellings ??= [item.ref.slice(item.kind.length + 1), item.name, item.ref, item.title].map(searchable));
    if (item.spellings.includes(typed) || name === `${id} (${typed})`) return FIT.exact;
    return holds(id) || holds(name) ? FIT.part : FIT.loose;
  };
}

class Inventory {
  constructor(data) {
    Object.assign(this, data);
    this.lengths = new Map(Object.keys(this.failures).map((name) => [name, new Array(this.things.length)]));
    this.byRef = new Map();
    this.things.forEach((thing, number) => {
      thing.number = number;
      thing.kind = thing.ref.slice(0, thing.ref.indexOf(":"));
      this.byRef.set(thing.ref, thing);
    });
    for (const service of this.services) {
      Object.assign(service, { kind: "service", ref: `service:${service.id}`, name: service.id });
      service.title = `service ${service.id}`;
      this.byRef.set(service.ref, service);
    }
    this.hasUnknowns = this.failures.alwaysInDoubt.length > 0 || this.things.some((thing) => thing.unknown);
    this.doubtsById = new Map(this.doubts.map((doubt) => [doubt.id, doubt]));
    this.takeAudit(this.audit);
    this.takeTraffic(this.traffic);
  }

  takeAudit({ findings = [], splits = [], figures = [] } = {}) {
    this.findings = findings;
    this.knowsSplits = splits.length > 0;
    for (const thing of this.things) if (thing.splits) thing.splits = undefined;
    for (const [layer, risks] of splits) for (const thing of this.known(risks)) (thing.splits ??= []).push(layer);
    const byService = new Map(figures);
    for (const service of this.services) service.figures = byService.get(service.id) ?? {};
  }

  // `loaded` are the links that traffic may use, the fullest first.
  takeTraffic(traffic) {
    this.traffic = traffic;
    this.loaded = (traffic?.links ?? []).map((load) => Object.assign(this.things[load.link], { load }));
    const rank = (one) => fullness(one, one.load.worst) ?? -1;
    this.loaded.sort((a, b) => rank(b) - rank(a));
  }

  // An exact match comes first.
  search(query, test = () => true) {
    const matches = matcher(query);
    const found = [...this.byRef.values()].filter((item) => test(item) && matches((item.text ??= searchable(`${item.ref} ${item.title}`))));
    const fitOf = fitter(query);
    const fits = new Map(found.map((item) => [item, fitOf(item)]));
    return found.sort((a, b) => fits.get(a) - fits.get(b) || a.name.length - b.name.length);
  }

  ofKind(kind) {
    return this.things.filter((thing) => thing.kind === kind);
  }

  at(numbers = []) {
    return numbers.map((number) => this.things[number]);
  }

  // What is not in service has no entry.
  known(refs) {
    return refs.map((ref) => this.byRef.get(ref)).filter(Boolean);
  }

  // The groups that hold a thing, and the groups that hold those.
  groupsOf(thing) {
    const [groups, found] = [this.ofKind("group"), new Set([thing])];
    for (const held of found) for (const group of groups) if (group.members?.includes(held.number)) found.add(group);
    return [...found].slice(1);
  }

  impact(thing) {
    const row = (name) => unpack(this.failures[name][thing.number]);
    const lost = new Set(row("lost"));
    const doubt = new Set([...row("doubt"), ...this.failures.alwaysInDoubt.filter((number) => !lost.has(number))]);
    const services = (numbers) => [...numbers].map((number) => this.services[number]).sort(byName);
    return {
      down: this.at(row("down")).filter((other) => other !== thing).sort(byName),
      lost: services(lost),
      doubt: services(doubt),
      degraded: services(row("degraded").filter((number) => !doubt.has(number))),
    };
  }

  count(thing, ...rows) {
    const length = (name) => (this.lengths.get(name)[thing.number] ??= packedLength(this.failures[name][thing.number]));
    return rows.reduce((sum, name) => sum + length(name), 0);
  }

  // The fibers and unrouted lightpaths at the bottom of these links.
  ground(links) {
    return links.flatMap((link) => (link.rides?.length ? this.ground(this.at(link.rides)) : [link]));
  }

  // A node that has no point of its own is drawn as its site.
  pointOf(thing) {
    return this.map.points[thing.number] ?? (thing.site === undefined ? undefined : this.pointOf(this.things[thing.site]));
  }

  // A group's stretches, area and fade, as far as it has them.
  groundOf(group) {
    return this.map.grounds[group.number] ?? {};
  }

  // The thing that a finding is chiefly about.
  focusOf(finding) {
    return this.byRef.get([...finding.caused_by, ...finding.about].find((ref) => this.byRef.has(ref)));
  }

  findingsOn(item) {
    return this.findings.filter((finding) => finding.caused_by.includes(item.ref) || finding.about.includes(item.ref));
  }
}
