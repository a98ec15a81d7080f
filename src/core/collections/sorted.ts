import * as Tree from './tree'

/**
 * A persistent ordered sequence. Adding at the end and removing the first item take constant time, which is all
 * that a plain queue does; anything else takes O(log n). In order, the items are `head` from `start` on, `middle`,
 * and `tail` reversed. The head is empty only if the whole sequence is.
 */
export interface Sorted<A> {
  readonly head: ReadonlyArray<A>
  readonly start: number
  readonly middle: Tree.Tree<A>
  readonly tail: Tail<A> | undefined
}

/** A list that grows at its end, in constant time. */
export interface Tail<A> {
  readonly item: A
  readonly length: number
  readonly before: Tail<A> | undefined
}

type Order<A> = Tree.Compare<A, A>

const make = <A>(
  head: ReadonlyArray<A>,
  start: number,
  middle: Tree.Tree<A>,
  tail: Tail<A> | undefined
): Sorted<A> => ({
  head,
  start,
  middle,
  tail
})

export const empty: Sorted<never> = /* @__PURE__ */ make([], 0, Tree.empty, undefined)

export const isEmpty = (sorted: Sorted<unknown>): boolean => sorted === empty

export const first = <A>(sorted: Sorted<A>): A | undefined => (isEmpty(sorted) ? undefined : sorted.head[sorted.start])

export const linked = <A>(before: Tail<A> | undefined, item: A): Tail<A> => ({
  item,
  length: before === undefined ? 1 : before.length + 1,
  before
})

export function tailItems<A>(tail: Tail<A>): A[] {
  const items = new Array<A>(tail.length)
  for (let link: Tail<A> | undefined = tail; link !== undefined; link = link.before) items[link.length - 1] = link.item
  return items
}

const afterHead = <A>({ middle, tail }: Sorted<A>): Tree.Tree<A> =>
  tail === undefined ? middle : Tree.append(middle, tailItems(tail))

/** The last item of a sequence that is not empty. */
export function last<A>({ head, middle, tail }: Sorted<A>): A {
  if (tail !== undefined) return tail.item
  return Tree.isEmpty(middle) ? head[head.length - 1] : Tree.last(middle)
}

export function find<K, A>(sorted: Sorted<A>, probe: K, compare: Tree.Compare<K, A>): A | undefined {
  if (isEmpty(sorted)) return undefined
  const { head, start, middle, tail } = sorted
  const fromFirst = compare(probe, head[start])
  if (fromFirst <= 0) return fromFirst === 0 ? head[start] : undefined
  if (compare(probe, head[head.length - 1]) <= 0) {
    const item = head[Tree.locate(head, probe, compare, start)]
    return compare(probe, item) === 0 ? item : undefined
  }
  if (!Tree.isEmpty(middle) && compare(probe, Tree.last(middle)) <= 0) return Tree.find(middle, probe, compare)
  let link = tail
  while (link !== undefined && compare(probe, link.item) < 0) link = link.before
  return link !== undefined && compare(probe, link.item) === 0 ? link.item : undefined
}

/** Adds an item that sorts after all the others. */
export function append<A>(sorted: Sorted<A>, item: A): Sorted<A> {
  const { head, start, middle, tail } = sorted
  if (isEmpty(sorted)) return make([item], 0, middle, undefined)
  if (tail?.length === Tree.WIDTH) return make(head, start, afterHead(sorted), linked(undefined, item))
  return make(head, start, middle, linked(tail, item))
}

export const add = <A>(sorted: Sorted<A>, item: A, order: Order<A>): Sorted<A> =>
  isEmpty(sorted) || order(item, last(sorted)) > 0 ? append(sorted, item) : insert(sorted, item, order)

function insert<A>(sorted: Sorted<A>, item: A, order: Order<A>): Sorted<A> {
  const { head, start, middle, tail } = sorted
  const headEnd = head[head.length - 1]
  if (order(item, headEnd) > 0) return make(head, start, Tree.set(afterHead(sorted), item, item, order), undefined)
  const live = head.slice(start)
  const grown = Tree.inserted(live, Tree.locate(live, item, order) + 1, item)
  if (grown.length <= Tree.WIDTH) return make(grown, 0, middle, tail)
  grown.pop()
  return make(grown, 0, Tree.set(middle, headEnd, headEnd, order), tail)
}

export function dropFirst<A>({ head, start, middle, tail }: Sorted<A>): Sorted<A> {
  if (start + 1 < head.length) return make(head, start + 1, middle, tail)
  if (!Tree.isEmpty(middle)) return make(Tree.firstLeaf(middle), 0, Tree.dropFirstLeaf(middle), tail)
  return tail === undefined ? empty : make(tailItems(tail), 0, middle, undefined)
}

/** Without the items at the front that pass the test, in O(log n). No later item may pass it. */
export function dropWhile<A>(sorted: Sorted<A>, test: (item: A) => boolean): Sorted<A> {
  if (isEmpty(sorted)) return sorted
  const { head, start, middle, tail } = sorted
  let kept = start
  while (kept < head.length && test(head[kept])) kept++
  if (kept < head.length) return kept === start ? sorted : make(head, kept, middle, tail)
  return dropFirst(make(head, kept, Tree.dropWhile(afterHead(sorted), test), undefined))
}

/** Removes an item that is in the sequence. */
export const remove = <A>(sorted: Sorted<A>, item: A, order: Order<A>): Sorted<A> =>
  first(sorted) === item ? dropFirst(sorted) : removeLater(sorted, item, order)

function removeLater<A>(sorted: Sorted<A>, item: A, order: Order<A>): Sorted<A> {
  const { head, start, middle, tail } = sorted
  const index = head.indexOf(item, start)
  return index < 0
    ? make(head, start, Tree.set(afterHead(sorted), item, undefined, order), undefined)
    : make(Tree.without(head, index), start, middle, tail)
}

export const toArray = <A>(sorted: Sorted<A>): A[] => Tree.toArray(afterHead(sorted), sorted.head.slice(sorted.start))
