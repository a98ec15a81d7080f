// The persistent collections against plain arrays, at sizes at which a B-tree has three levels and more.
import { deepStrictEqual, ok, strictEqual } from 'node:assert'
import * as fc from 'fast-check'
import * as Sorted from '../src/core/collections/sorted'
import * as Tree from '../src/core/collections/tree'
import { between } from './generators/settings'
import { law } from './runs'

/** Many operations of one kind, on evenly spread numbers: a rising or falling run, or a scatter. */
const burst = fc.record({
  does: fc.constantFrom('add', 'add', 'append', 'remove', 'dropFirst', 'dropWhile'),
  count: fc.oneof(between(1, 70), between(1000, 2500)),
  from: fc.nat(50_000),
  stride: fc.constantFrom(1, -1, 7, 7919)
})

type Burst = typeof burst extends fc.Arbitrary<infer A> ? A : never

interface Collection<C> {
  readonly empty: C
  add(collection: C, item: number): C
  append(collection: C, item: number): C
  remove(collection: C, item: number): C
  dropFirst(collection: C, first: number): C
  dropWhile(collection: C, test: (item: number) => boolean): C
  /** Throws unless the queries that are quick agree with the array, around this item. */
  probe(collection: C, items: number[], item: number, present: boolean): void
  toArray(collection: C): number[]
}

const order = (a: number, b: number) => a - b

function placeOf(items: number[], item: number): number {
  let place = 0
  for (let leap = 2 ** 16; leap >= 1; leap /= 2) if (items[place + leap - 1] < item) place += leap
  return place
}

function behavesAsAnArray<C>(subject: Collection<C>, bursts: Burst[]): void {
  const items: number[] = []
  const versions: Array<[C, number[]]> = []
  let collection = subject.empty
  const emptying: Burst = { does: 'remove', count: Infinity, from: 0, stride: 7919 }
  for (const { does, count, from, stride } of [...bursts, emptying]) {
    if (does === 'dropWhile') {
      const bound = items[count - 1] ?? Infinity
      let tests = 0
      collection = subject.dropWhile(collection, (item) => (tests++, item < bound))
      items.splice(0, count - 1)
      ok(tests <= 2 * Tree.WIDTH, `dropWhile tested ${tests} items`)
      subject.probe(collection, items, bound - 0.75, false)
    }
    for (
      let done = 0;
      does !== 'dropWhile' && done < count && (items.length > 0 || does === 'add' || does === 'append');
      done++
    ) {
      const spread = (from + done * (stride + 50_021)) % 50_021
      const item = {
        add: spread,
        append: (items.at(-1) ?? 0) + 3,
        remove: items[spread % items.length],
        dropFirst: items[0]
      }[does]
      const place = placeOf(items, item)
      const grows = does === 'add' || does === 'append'
      if (grows && items[place] === item) continue
      collection = subject[does](collection, item)
      if (grows) items.splice(place, 0, item)
      else items.splice(place, 1)
      subject.probe(collection, items, item, grows)
    }
    versions.push([collection, [...items]])
  }
  // Compared only now, so that a later operation that changed an earlier version shows too.
  for (const [version, expected] of versions) deepStrictEqual(subject.toArray(version), expected)
}

const sorted: Collection<Sorted.Sorted<number>> = {
  empty: Sorted.empty,
  add: (sequence, item) => Sorted.add(sequence, item, order),
  append: Sorted.append,
  remove: (sequence, item) => Sorted.remove(sequence, item, order),
  dropFirst: (sequence) => Sorted.dropFirst(sequence),
  dropWhile: Sorted.dropWhile,
  probe(sequence, items, item, present) {
    strictEqual(Sorted.find(sequence, item, order), present ? item : undefined)
    for (const other of [items[0], items[Math.floor(item) % items.length], ...items.slice(-2)].filter(
      Number.isFinite
    )) {
      strictEqual(Sorted.find(sequence, other, order), other)
      strictEqual(Sorted.find(sequence, other + 0.5, order), undefined)
    }
    strictEqual(Sorted.first(sequence), items[0])
    strictEqual(Sorted.isEmpty(sequence) ? undefined : Sorted.last(sequence), items.at(-1))
  },
  toArray: (sequence) => Sorted.toArray(sequence)
}

const put = (tree: Tree.Tree<number>, item: number) => Tree.set(tree, item, item, order)
const take = (tree: Tree.Tree<number>, item: number) => Tree.set(tree, item, undefined, order)

const tree: Collection<Tree.Tree<number>> = {
  empty: Tree.empty,
  add: put,
  // Setting an item that is there, and removing one that is not, must change nothing.
  append: (tree, item) => put(put(tree, item), item),
  remove: (tree, item) => take(take(tree, item), item),
  dropFirst: take,
  dropWhile: Tree.dropWhile,
  probe(tree, items, item, present) {
    strictEqual(Tree.find(tree, item, order), present ? item : undefined)
    strictEqual(Tree.find(tree, item + 0.5, order), undefined)
    strictEqual(Tree.isEmpty(tree), items.length === 0)
  },
  toArray: (tree) => Tree.toArray(tree)
}

const bursts = fc.array(burst, { minLength: 1, maxLength: 10 })

law(
  'a sorted sequence is a sorted array, and its old versions stay as they were',
  40,
  fc.property(bursts, (all) => behavesAsAnArray(sorted, all))
)
law(
  'a tree is a sorted array, and its old versions stay as they were',
  25,
  fc.property(bursts, (all) => behavesAsAnArray(tree, all))
)

test('both still are at 40,000 items, more than three levels of nodes can hold', () => {
  const growth: Burst[] = [
    { does: 'append', count: 30_000, from: 0, stride: 1 },
    { does: 'add', count: 15_000, from: 0, stride: 7919 },
    { does: 'dropFirst', count: 2000, from: 0, stride: 1 },
    { does: 'dropWhile', count: 20_000, from: 0, stride: 1 }
  ]
  behavesAsAnArray(sorted, growth)
  behavesAsAnArray(tree, growth)
})

law(
  'dropWhile can cut anywhere: at the edge of a node, and before or after all the items',
  4,
  fc.property(between(1, 4 * Tree.WIDTH), fc.constantFrom('add', 'append'), (count, does) => {
    for (let cut = 1; cut <= count + 1; cut++) {
      const growth: Burst = { does, count, from: 0, stride: 7919 }
      const all: Burst[] = [growth, { ...growth, does: 'dropWhile', count: cut }, { ...growth, count: 3 }]
      behavesAsAnArray(sorted, all)
      behavesAsAnArray(tree, all)
    }
  })
)
