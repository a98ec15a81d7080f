import { Cancelled } from 'fp-ts-scheduler'
import { afterCancellation, callUserCode, cancelTogether } from '../../src/runtime/cancellation'
import { Scope } from '../../src/runtime/scope'
import { boom, explode } from '../support'

const stop = new Cancelled('stop')

function family() {
  const told: string[] = []
  const scope = (name: string, parent?: Scope) => new Scope(parent, () => told.push(name))
  return { told, scope, root: scope('root') }
}

test.each(['a', 'b', 'c', 'ab', 'ba', 'bc', 'cb', 'ac', 'abc', 'cba', 'bb'])(
  'when %s of three children have ended, a cancellation reaches the rest and a newcomer, oldest first',
  (ended) => {
    const { told, scope, root } = family()
    const children = new Map([...'abc'].map((name) => [name, scope(name, root)]))
    for (const name of ended) children.get(name)?.end()
    scope('d', root)
    root.cancel(stop)
    const rest = [...children.keys()].filter((name) => !ended.includes(name))
    expect(told).toEqual(['root', ...rest, 'd'])
    expect([...children.keys()].filter((name) => children.get(name)?.cancelled)).toEqual(rest)
  }
)

test('a scope is told once, and keeps its first error', () => {
  const { told, scope, root } = family()
  const child = scope('child', root)
  child.cancel(stop)
  child.cancel(new Cancelled('again'))
  root.cancel(new Cancelled('from above'))
  expect(told).toEqual(['child', 'root'])
  expect(child.cancelled).toBe(stop)
})

test('a scope that has ended cannot be cancelled, and lets go of its children', () => {
  const { told, scope, root } = family()
  const middle = scope('middle', root)
  const children = [scope('a', middle), scope('b', middle)]
  middle.end()
  middle.cancel(stop)
  root.cancel(stop)
  expect([told, middle.cancelled]).toEqual([['root'], undefined])
  expect(children.map((child) => child.liesIn(middle))).toEqual([false, false])
})

test('a scope that ends during a cancellation, before its turn, is still told', () => {
  const { told, scope } = family()
  const root = new Scope(undefined, () => child.end())
  const child = scope('child', root)
  root.cancel(stop)
  expect(told).toEqual(['child'])
})

test('a scope lies in itself and its ancestors only', () => {
  const { scope, root } = family()
  const [parent, aunt] = [scope('parent', root), scope('aunt', root)]
  const self = scope('self', parent)
  const outers = [root, parent, aunt, self, scope('child', self)]
  expect(outers.map((outer) => self.liesIn(outer))).toEqual([true, true, false, true, false])
})

test('what waits for a cancellation runs after the outermost one, even if that throws', () => {
  const done: string[] = []
  function callback() {
    afterCancellation(() => done.push('waited'))
    done.push('called back')
  }
  const cancellations = () => {
    cancelTogether(() => callUserCode(callback))
    done.push('marked')
    explode()
  }
  expect(() => cancelTogether(cancellations)).toThrow(boom)
  callUserCode(() => done.push('at once'))
  expect(done).toEqual(['marked', 'called back', 'waited', 'at once'])
})
