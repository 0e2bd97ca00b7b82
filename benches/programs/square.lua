-- The magic square's reaction, written directly: the same orders, frustration and undoing.
local size, tests = 5, 1000000
local lines, cells = {}, {}
for n = 0, 2 * size + 1 do lines[n] = {excess = size * (1 + size * size) // -2} end

local function add_to_lines(cell, amount)
  local own = cell.lines
  for i = 1, #own do own[i].excess = own[i].excess + amount end
end

local function order(cell)
  local sum, own = 0, cell.lines
  for i = 1, #own do
    local excess = own[i].excess
    sum = sum - excess * excess
  end
  return sum
end

local function swap(a, b)
  local x, y = a.value, b.value
  a.value, b.value = y, x
  add_to_lines(a, y - x)
  add_to_lines(b, x - y)
end

local function frustrate(cell, own_order)
  if own_order < 0 then cell.frustration = cell.frustration == 0 and 0.01 or cell.frustration * 1.1 end
end

for row = 0, size - 1 do
  for column = 0, size - 1 do
    local own = {lines[row], lines[size + column]}
    if row == column then own[#own + 1] = lines[2 * size] end
    if row + column + 1 == size then own[#own + 1] = lines[2 * size + 1] end
    cells[#cells + 1] = {value = 1 + column + row * size, lines = own, frustration = 0}
    add_to_lines(cells[#cells], cells[#cells].value)
  end
end

math.randomseed(1)
local random, start = math.random, os.clock()
for _ = 1, tests do
  local a, b = cells[random(#cells)], cells[random(#cells)]
  while a == b do b = cells[random(#cells)] end
  local order_a, order_b = order(a), order(b)
  swap(a, b)
  if order(a) + order(b) >= order_a + order_b - a.frustration - b.frustration then
    a.frustration, b.frustration = 0, 0
  else
    swap(a, b)
    frustrate(a, order_a)
    frustrate(b, order_b)
  end
end
local seconds, total = os.clock() - start, 0
for _, cell in ipairs(cells) do total = total + cell.value end
print("=", tests, total)
print(seconds / tests)
