-- Patterns, formatting, packing and interning, and a serializer whose output goes through the compiler.
local words = {}
for i = 1, 400 do
  local letters = {}
  for j = 1, 1 + random(8) do letters[j] = string.char(96 + random(26)) end
  words[i] = table.concat(letters)
end

local function serialize(value)
  if type(value) ~= "table" then return string.format("%q", value) end
  local parts = {}
  for i, item in ipairs(value) do parts[i] = serialize(item) end
  return "{" .. table.concat(parts, ",") .. "}"
end

local function random_tree(depth)
  if depth == 0 then return ({ words[random(#words)], random(1000), random(1000) / 8, true })[random(4)] end
  local tree = {}
  for i = 1, 1 + random(4) do tree[i] = random_tree(depth - 1) end
  return tree
end

local function commonest(text)
  local counts, order = {}, {}
  for word in text:gmatch("%a+") do
    if not counts[word] then order[#order + 1] = word end
    counts[word] = (counts[word] or 0) + 1
  end
  table.sort(order, function(a, b) return counts[a] > counts[b] or counts[a] == counts[b] and a < b end)
  return order[1]
end

local sum = 0
for _ = 1, scale do
  local lines = {}
  for i = 1, 600 do
    lines[i] = ("%s (%s) = %5d;"):format(words[random(random(400))], words[random(400)], random(9999))
  end
  local text = table.concat(lines, "\n")
  local edited = text:gsub("(%w+) (%b())", "%2 %1"):gsub("%d+", function(digits) return digits * 2 end)
  sum = sum + checksum(edited:upper():reverse() .. commonest(text))
  local source = serialize(random_tree(5))
  assert(serialize(load(string.dump(load("return " .. source)))()) == source)
  for i = 1, 300 do
    local number, real, word = string.unpack("<i3ds1", string.pack("<i3ds1", -i, i / 4, words[i]))
    sum = sum + number + utf8.len(word .. utf8.char(i * 37)) + real * 4 // 1 | 0
  end
end
print("strings", sum)
