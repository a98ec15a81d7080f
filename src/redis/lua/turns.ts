// How processes take turns. One that a scope refuses gets a place in its line, and what its first task wants is
// reserved from all who are behind. A process that gets a permit goes to the back.
export const TURNS = `
-- A process that is this late for its turn loses its place.
local GRACE = 1e6

local function enterLine(scope)
  local state, line = scope.state, {}
  scope.reserved, scope.othersWant = NOTHING, NOTHING
  for _, place in ipairs(state.line) do
    if place.process == me then
      line[#line + 1], scope.place = place, #line + 1
    elseif state.processes[place.process] and place.due + GRACE > now then
      line[#line + 1], scope.othersWant = place, plus(scope.othersWant, place.want)
      if not scope.place then scope.reserved = scope.othersWant end
    end
  end
  state.line = line
end

-- Before this process gets another permit, each of the others is due one more.
local function take(scope, want)
  scope.held, scope.granted = plus(scope.held, want), plus(scope.granted, want)
  scope.reserved = plus(scope.reserved, scope.othersWant)
end

-- "waitsFor" is the first task that has to wait. If "isReady", it waits only for the whole limiter and not for this group.
local function leaveLine(scope)
  local line, old = scope.state.line, scope.state.line[scope.place or 0]
  local new = scope.waitsFor and { process = me, want = scope.waitsFor, due = leaseEnd, isReady = scope.isReady }
  if old and scope.granted == NOTHING then
    if new then line[scope.place] = new
    elseif old.isReady or scope.wasAsked or not scope.update.hasMore then table.remove(line, scope.place) end
  else
    if old then table.remove(line, scope.place) end
    line[#line + 1] = new
  end
end

-- Wakes the processes that can go sooner than they were told, and gives the delay to tell this one.
local function reviewLine(scope)
  local delay, reserved, mayWake, nextLapse = NOT_REFUSED, NOTHING, true, leaseEnd
  for _, process in pairs(scope.state.processes) do nextLapse = math.min(nextLapse, process.leaseEnd) end
  for _, place in ipairs(scope.state.line) do
    if place.process == me and scope.waitsFor and not scope.isReady then
      place.due = math.min(fitsAt(scope, place.want, reserved), nextLapse)
      delay = place.due - now
    elseif place.process ~= me and mayWake and not place.isReady and place.due > now then
      local time = fitsAt(scope, place.want, reserved)
      if time + 1000 < place.due then
        redis.pcall('PUBLISH', place.process, scope.key)
        place.due = now
      end
      -- The first that must still wait wakes the next when its own turn comes.
      mayWake = time <= now
    end
    reserved, nextLapse = plus(reserved, place.want), math.min(nextLapse, math.max(place.due + GRACE, now))
  end
  return delay
end
`
