// A second-price auction of one pool of units, for `clinch search --program`. It ignores budgets,
// and it has a planted fault: the price is the highest bid strictly below the winner's.
const market = JSON.parse(require("fs").readFileSync(0, "utf8"));

// Money arrives as "7" or "7/2".
const bids = market.buyers.map(({ id, value }) => {
  const [top, bottom = "1"] = value.split("/");
  return { id, top: BigInt(top), bottom: BigInt(bottom) };
});
const above = (a, b) => a.top * b.bottom > b.top * a.bottom;
const highest = (list) => list.reduce((a, b) => (above(b, a) ? b : a), { top: 0n, bottom: 1n });

const winner = highest(bids);
const price = highest(bids.filter((bid) => above(winner, bid)));
const units = market.supply.units;

console.log(
  JSON.stringify({
    allocation: { [winner.id]: units },
    payments: { [winner.id]: `${price.top * BigInt(units)}/${price.bottom}` },
  }),
);
