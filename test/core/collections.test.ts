// The laws check what the collections hold. These check the shapes that keep them quick.
import * as Sorted from '../../src/core/collections/sorted'
import * as Tree from '../../src/core/collections/tree'
import { range } from '../support'

type Numbers = Tree.Tree<number>

const order = (a: number, b: number) => a - b
const put = (tree: Numbers, item: number) => Tree.set(tree, item, item, order)
const take = (tree: Numbers, item: number) => Tree.set(tree, item, undefined, order)
const treeOf = (items: number[]) => items.reduce(put, Tree.empty)

const leafSizes = (tree: Numbers): number[] => tree.children?.flatMap(leafSizes) ?? [tree.items.length]
const widest = (tree: Numbers): number => Math.max(tree.items.length, ...(tree.children ?? []).map(widest))
const depths = (tree: Numbers): Set<number> =>
  new Set(tree.children?.flatMap((child) => [...depths(child)].map((depth) => depth + 1)) ?? [1])

describe('a tree', () => {
  test('splits a node in halves when it passes 32 items, and no sooner', () => {
    const sizes = [32, 33, 48, 49].map((count) => leafSizes(treeOf(range(count))))
    expect(sizes).toEqual([[32], [16, 17], [16, 32], [16, 16, 17]])
  })

  test('stays balanced, whether it grows by items or by leaves', () => {
    const byItems = treeOf(range(2000).map((n) => (n * 7919) % 2003))
    const leaves = range(70).map((leaf) => range(32).map((n) => 32 * leaf + n))
    for (const tree of [byItems, leaves.reduce<Numbers>(Tree.append, Tree.empty)]) {
      expect(depths(tree)).toEqual(new Set([3]))
      expect(widest(tree)).toBeLessThanOrEqual(32)
    }
  })

  test('loses the levels that it no longer needs', () => {
    expect(range(1999).reduce(take, treeOf(range(2000)))).toEqual(treeOf([1999]))
  })

  test('shares all that a change leaves alone', () => {
    const before = treeOf(range(40))
    const after = put(before, 40)
    expect(after.items).toBe(before.items)
    expect(after.children?.[0]).toBe(before.children?.[0])
  })
})

describe('a sorted sequence', () => {
  const add = (sorted: Sorted.Sorted<number>, item: number) => Sorted.add(sorted, item, order)

  test('used as a plain queue, compares once for each arrival and never for a departure', () => {
    const counted = jest.fn(order)
    let sorted: Sorted.Sorted<number> = Sorted.empty
    for (const n of range(200)) sorted = Sorted.add(sorted, n, counted)
    for (const n of range(200)) sorted = Sorted.remove(sorted, n, counted)
    expect([counted.mock.calls.length, Sorted.isEmpty(sorted)]).toEqual([199, true])
  })

  test('keeps both its ends within the width of a node, so that copying one is cheap', () => {
    const rising = range(200).reduce(add, Sorted.empty)
    const falling = range(200).reduceRight(add, Sorted.empty)
    expect(rising.tail?.length).toBeLessThanOrEqual(32)
    expect(falling.head).toHaveLength(32)
  })
})
