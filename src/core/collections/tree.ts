/**
 * A persistent B-tree. A leaf holds items in order; a branch holds its children and the least item of each.
 * Removal drops empty nodes and never merges, so the height follows the largest size since the tree was empty.
 */
export interface Tree<A> {
  readonly items: ReadonlyArray<A>
  readonly children: ReadonlyArray<Tree<A>> | undefined
}

/** Negative if `probe` sorts before `item`, zero if it names it, else positive. */
export type Compare<K, A> = (probe: K, item: A) => number

export const WIDTH = 32

const node = <A>(items: ReadonlyArray<A>, children: ReadonlyArray<Tree<A>> | undefined): Tree<A> => ({
  items,
  children
})

export const empty: Tree<never> = /* @__PURE__ */ node([], undefined)

export const isEmpty = (tree: Tree<unknown>): boolean => tree.items.length === 0

/** The index of the last item that does not sort after `probe`, or -1. */
export function locate<K, A>(items: ReadonlyArray<A>, probe: K, compare: Compare<K, A>, low: number = 0): number {
  let high = items.length
  while (low < high) {
    const middle = (low + high) >>> 1
    if (compare(probe, items[middle]) < 0) high = middle
    else low = middle + 1
  }
  return low - 1
}

export function inserted<A>(items: ReadonlyArray<A>, index: number, item: A): A[] {
  const copy = new Array<A>(items.length + 1)
  for (let i = 0; i < index; i++) copy[i] = items[i]
  copy[index] = item
  for (let i = index; i < items.length; i++) copy[i + 1] = items[i]
  return copy
}

export function without<A>(items: ReadonlyArray<A>, index: number): A[] {
  const copy = new Array<A>(items.length - 1)
  for (let i = 0; i < index; i++) copy[i] = items[i]
  for (let i = index; i < copy.length; i++) copy[i] = items[i + 1]
  return copy
}

function replaced<A>(items: ReadonlyArray<A>, index: number, item: A): ReadonlyArray<A> {
  if (items[index] === item) return items
  const copy = items.slice()
  copy[index] = item
  return copy
}

const slice = <A>(tree: Tree<A>, from: number, to?: number): Tree<A> =>
  node(tree.items.slice(from, to), tree.children?.slice(from, to))

/** Puts `child` at `index`: dropped if it is empty, split if it is too wide. */
function withChild<A>(
  items: ReadonlyArray<A>,
  children: ReadonlyArray<Tree<A>>,
  index: number,
  child: Tree<A>
): Tree<A> {
  if (isEmpty(child)) return items.length === 1 ? empty : node(without(items, index), without(children, index))
  const lows = replaced(items, index, child.items[0])
  if (child.items.length <= WIDTH) return node(lows, replaced(children, index, child))
  const upper = slice(child, WIDTH / 2)
  const lower = replaced(children, index, slice(child, 0, WIDTH / 2))
  return node(inserted(lows, index + 1, upper.items[0]), inserted(lower, index + 1, upper))
}

function asRoot<A>(tree: Tree<A>): Tree<A> {
  if (tree.items.length > WIDTH) return withChild([tree.items[0]], [tree], 0, tree)
  return tree.children?.length === 1 ? asRoot(tree.children[0]) : tree
}

export function find<K, A>(tree: Tree<A>, probe: K, compare: Compare<K, A>): A | undefined {
  const index = locate(tree.items, probe, compare)
  if (index < 0) return undefined
  if (tree.children !== undefined) return find(tree.children[index], probe, compare)
  return compare(probe, tree.items[index]) === 0 ? tree.items[index] : undefined
}

/** Sets the item that `probe` names, or removes it if `item` is undefined. */
export const set = <K, A>(tree: Tree<A>, probe: K, item: A | undefined, compare: Compare<K, A>): Tree<A> =>
  asRoot(setBelow(tree, probe, item, compare))

function setBelow<K, A>(tree: Tree<A>, probe: K, item: A | undefined, compare: Compare<K, A>): Tree<A> {
  const { items, children } = tree
  const index = locate(items, probe, compare)
  if (children !== undefined) {
    const slot = Math.max(index, 0)
    return withChild(items, children, slot, setBelow(children[slot], probe, item, compare))
  }
  const found = index >= 0 && compare(probe, items[index]) === 0
  if (item === undefined) return found ? node(without(items, index), undefined) : tree
  return node(found ? replaced(items, index, item) : inserted(items, index + 1, item), undefined)
}

/** Adds up to `WIDTH` ordered items that all sort after those in the tree. */
export function append<A>(tree: Tree<A>, items: ReadonlyArray<A>): Tree<A> {
  const leaf = node(items, undefined)
  if (isEmpty(tree)) return leaf
  return asRoot(appendBelow(tree.children === undefined ? node([tree.items[0]], [tree]) : tree, leaf))
}

function appendBelow<A>({ items, children = [] }: Tree<A>, leaf: Tree<A>): Tree<A> {
  const last = children.length - 1
  return children[last].children === undefined
    ? node(inserted(items, last + 1, leaf.items[0]), inserted(children, last + 1, leaf))
    : withChild(items, children, last, appendBelow(children[last], leaf))
}

export const firstLeaf = <A>(tree: Tree<A>): ReadonlyArray<A> =>
  tree.children === undefined ? tree.items : firstLeaf(tree.children[0])

export const dropFirstLeaf = <A>(tree: Tree<A>): Tree<A> => asRoot(dropBelow(tree))

const dropBelow = <A>({ items, children }: Tree<A>): Tree<A> =>
  children === undefined ? empty : withChild(items, children, 0, dropBelow(children[0]))

/** Without the items at the front that pass the test. No later item may pass it. */
export const dropWhile = <A>(tree: Tree<A>, test: (item: A) => boolean): Tree<A> => asRoot(dropWhileBelow(tree, test))

function dropWhileBelow<A>(tree: Tree<A>, test: (item: A) => boolean): Tree<A> {
  const index = locate(tree.items, test, (passes, item) => (passes(item) ? 1 : -1))
  if (index < 0) return tree
  if (tree.children === undefined) return slice(tree, index + 1)
  return withChild(tree.items.slice(index), tree.children.slice(index), 0, dropWhileBelow(tree.children[index], test))
}

export const last = <A>({ items, children }: Tree<A>): A =>
  children === undefined ? items[items.length - 1] : last(children[children.length - 1])

export function toArray<A>(tree: Tree<A>, into: A[] = []): A[] {
  if (tree.children === undefined) into.push(...tree.items)
  else for (const child of tree.children) toArray(child, into)
  return into
}
