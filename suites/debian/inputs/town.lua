-- Rounds of mixed work: path finding, an event simulation with coroutines, serialising, parsing and sorting.
-- Lua seeds its string hashes from addresses, so nothing here depends on the order of pairs().
local ROUNDS = 45

local seed = 42
local function random(bound)
  seed = (seed * 1103515245 + 12345) & 0x7fffffff
  return (seed >> 8) % bound + 1
end

local Heap = {}
Heap.__index = Heap

function Heap.new() return setmetatable({}, Heap) end

function Heap:push(key, value)
  local entry, at = { key = key, value = value }, #self + 1
  while at > 1 and self[at // 2].key > key do
    self[at], at = self[at // 2], at // 2
  end
  self[at] = entry
end

function Heap:pop()
  local top, last = self[1], table.remove(self)
  local at, size = 1, #self
  while 2 * at <= size do
    local child = 2 * at
    if child < size and self[child + 1].key < self[child].key then child = child + 1 end
    if self[child].key >= last.key then break end
    self[at], at = self[child], child
  end
  if size > 0 then self[at] = last end
  return top.key, top.value
end

local function cheapest_route(side)
  local toll, best, frontier = {}, { 0 }, Heap.new()
  for cell = 1, side * side do toll[cell] = random(9) end
  frontier:push(0, 1)
  while #frontier > 0 do
    local cost, cell = frontier:pop()
    local column = (cell - 1) % side
    for _, near in ipairs { cell - side, cell + side, column > 0 and cell - 1 or 0, column < side - 1 and cell + 1 or 0 } do
      if toll[near] and cost + toll[near] < (best[near] or math.maxinteger) then
        best[near] = cost + toll[near]
        frontier:push(best[near], near)
      end
    end
  end
  return best[side * side]
end

local GOODS = { "bread", "milk", "nails", "paper", "soap", "string", "tea" }

local function market_day(shoppers)
  local agenda, receipts, free_at = Heap.new(), {}, { 0, 0, 0 }
  for id = 1, shoppers do
    agenda:push(random(500), coroutine.wrap(function(now)
      local basket = {}
      for item = 1, random(5) do
        now = coroutine.yield(now + random(20))
        basket[item] = { name = GOODS[random(#GOODS)], price = random(400) }
      end
      local till = random(#free_at)
      free_at[till] = math.max(free_at[till], now) + 3 * #basket
      local waited = coroutine.yield(free_at[till]) - now
      receipts[#receipts + 1] = { shopper = ("s%03d"):format(id), waited = waited, basket = basket }
    end))
  end
  while #agenda > 0 do
    local now, resume = agenda:pop()
    local later = resume(now)
    if later then agenda:push(later, resume) end
  end
  return receipts
end

local function encode(value)
  if type(value) ~= "table" then return ("%q"):format(value) end
  local parts = {}
  for key, field in pairs(value) do
    if #value > 0 then parts[key] = encode(field) else parts[#parts + 1] = key .. ":" .. encode(field) end
  end
  if #value == 0 then table.sort(parts) end
  return "{" .. table.concat(parts, ",") .. "}"
end

local function decode(text, at)
  local first = text:sub(at, at)
  if first == '"' then return text:match('^"([^"]*)"()', at) end
  if first ~= "{" then
    local digits, after = text:match("^(%d+)()", at)
    return tonumber(digits), after
  end
  local result = {}
  repeat
    local key, after = text:match("^(%a+):()", at + 1)
    result[key or #result + 1], at = decode(text, after or at + 1)
  until text:sub(at, at) == "}"
  return result, at + 1
end

for round = 1, ROUNDS do
  local text = encode(market_day(80))
  local receipts, takings = decode(text, 1), {}
  table.sort(receipts, function(a, b)
    if a.waited ~= b.waited then return a.waited > b.waited end
    return a.shopper < b.shopper
  end)
  for name, price in text:gmatch('name:"(%a+)",price:(%d+)') do takings[name] = (takings[name] or 0) + price end
  local _, vowels = text:gsub("[aeiou]", string.upper)
  print(round, cheapest_route(30), #text, vowels, receipts[1].shopper, receipts[1].waited, takings.tea)
end
