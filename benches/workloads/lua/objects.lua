-- Tables, metatables, closures and the collector in both of its modes.
local Vector = {}
Vector.__index = Vector
local function vector(x, y) return setmetatable({ x = x, y = y }, Vector) end
function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
function Vector.__lt(a, b) return a:norm() < b:norm() end
function Vector:norm() return self.x * self.x + self.y * self.y end

local function grow(depth) return depth == 0 and {} or { grow(depth - 1), grow(depth - 1) } end
local function size(tree) return tree[1] and 1 + size(tree[1]) + size(tree[2]) or 1 end

local function counter(step)
  local count = 0
  return function() count = count + step; return count end
end

local sum, finalized = 0, 0
local weak = setmetatable({}, { __mode = "k" })
for round = 1, scale do
  collectgarbage(round % 8 == 1 and "generational" or "incremental")
  local points, total = {}, vector(0, 0)
  for i = 1, 500 do
    points[i] = vector(random(200) - 100, random(200) - 100)
    total = total + points[i]
  end
  table.sort(points)
  sum = sum + total:norm() + points[250]:norm() + size(grow(11))
  local map, queue = {}, {}
  for i = 1, 3000 do map[random(4000) * 7] = i % 3 > 0 and counter(i) or nil end
  for key, count in pairs(map) do sum = sum + key + count() + count() end
  for i = 1, 200 do table.insert(queue, random(i), i) end
  while #queue > 0 do sum = sum + table.remove(queue, 1) * #queue end
  weak[setmetatable({}, { __gc = function() finalized = finalized + 1 end })] = round
end
collectgarbage()
collectgarbage()
print("objects", sum, finalized, next(weak))
