;; The loops that touch every byte of a page on its way into a file. page-loops.node.ts lays out the memory.
;; A loop may read and write up to 16 bytes beyond either end of its data.
(module
  (memory (export "memory") 1)

  ;; Each sample less the one `step` bytes before it. `wide` is 1 for 16-bit samples.
  (func (export "difference") (param $from i32) (param $end i32) (param $to i32) (param $step i32) (param $wide i32)
    (local $own v128) (local $left v128)
    (loop $next
      (local.set $own (v128.load (local.get $from)))
      (local.set $left (v128.load (i32.sub (local.get $from) (local.get $step))))
      (v128.store (local.get $to)
        (select
          (i16x8.sub (local.get $own) (local.get $left))
          (i8x16.sub (local.get $own) (local.get $left))
          (local.get $wide)))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $next (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 16))) (local.get $end)))))

  ;; Folds every third vector into lane-wise minima at `to` and maxima at `to + 48`. Three vectors hold whole pixels of
  ;; one to four channels. `flip` is xored in to order signed samples as unsigned ones.
  (func (export "extremes") (param $from i32) (param $end i32) (param $to i32) (param $flip i32) (param $wide i32)
    (local $mask v128) (local $value v128) (local $least v128) (local $most v128)
    (local.set $mask (i16x8.splat (local.get $flip)))
    (local.set $least (i32x4.splat (i32.const -1)))
    (loop $next
      (local.set $value (v128.xor (v128.load (local.get $from)) (local.get $mask)))
      (if (local.get $wide)
        (then
          (local.set $least (i16x8.min_u (local.get $least) (local.get $value)))
          (local.set $most (i16x8.max_u (local.get $most) (local.get $value))))
        (else
          (local.set $least (i8x16.min_u (local.get $least) (local.get $value)))
          (local.set $most (i8x16.max_u (local.get $most) (local.get $value)))))
      (br_if $next (i32.lt_u (local.tee $from (i32.add (local.get $from) (i32.const 48))) (local.get $end))))
    (v128.store (local.get $to) (v128.xor (local.get $least) (local.get $mask)))
    (v128.store offset=48 (local.get $to) (v128.xor (local.get $most) (local.get $mask))))

  ;; Counts bytes into two tables of 256 at address 0, so that a common value does not wait on its own last count.
  ;; Returns their Adler-32 checksum, whose sums cannot overflow 64 bits in a strip.
  (func (export "survey") (param $at i32) (param $end i32) (result i32)
    (local $first i32) (local $second i32) (local $a i64) (local $b i64)
    (local.set $a (i64.const 1))
    (block $done
      (loop $next
        (br_if $done (i32.ge_u (local.get $at) (local.get $end)))
        (local.set $first (i32.load8_u (local.get $at)))
        (local.set $b (i64.add (local.get $b) (local.tee $a (i64.add (local.get $a) (i64.extend_i32_u (local.get $first))))))
        (local.set $first (i32.shl (local.get $first) (i32.const 2)))
        (i32.store (local.get $first) (i32.add (i32.load (local.get $first)) (i32.const 1)))
        (br_if $done (i32.ge_u (i32.add (local.get $at) (i32.const 1)) (local.get $end)))
        (local.set $second (i32.load8_u offset=1 (local.get $at)))
        (local.set $b (i64.add (local.get $b) (local.tee $a (i64.add (local.get $a) (i64.extend_i32_u (local.get $second))))))
        (local.set $second (i32.shl (local.get $second) (i32.const 2)))
        (i32.store offset=1024 (local.get $second) (i32.add (i32.load offset=1024 (local.get $second)) (i32.const 1)))
        (local.set $at (i32.add (local.get $at) (i32.const 2)))
        (br $next)))
    (i32.or
      (i32.shl (i32.wrap_i64 (i64.rem_u (local.get $b) (i64.const 65521))) (i32.const 16))
      (i32.wrap_i64 (i64.rem_u (local.get $a) (i64.const 65521)))))

  ;; Writes the codes of whole groups of four bytes, starting `bits` bits after `to`, and returns how many bits after
  ;; `to` they end. The table at address 2048 holds each byte's code above five bits of length: all that a shift reads.
  (func (export "encode") (param $at i32) (param $end i32) (param $to i32) (param $bits i32) (result i32)
    (local $start i32) (local $held i64) (local $a i32) (local $b i32) (local $c i32) (local $d i32) (local $front i32)
    (local.set $start (local.get $to))
    (local.set $to (i32.add (local.get $to) (i32.shr_u (local.get $bits) (i32.const 3))))
    (local.set $bits (i32.and (local.get $bits) (i32.const 7)))
    (local.set $held (i64.load8_u (local.get $to)))
    (block $done
      (loop $next
        (br_if $done (i32.ge_u (local.get $at) (local.get $end)))
        (local.set $a (i32.load offset=2048 (i32.shl (i32.load8_u (local.get $at)) (i32.const 2))))
        (local.set $b (i32.load offset=2048 (i32.shl (i32.load8_u offset=1 (local.get $at)) (i32.const 2))))
        (local.set $c (i32.load offset=2048 (i32.shl (i32.load8_u offset=2 (local.get $at)) (i32.const 2))))
        (local.set $d (i32.load offset=2048 (i32.shl (i32.load8_u offset=3 (local.get $at)) (i32.const 2))))
        (local.set $front (i32.add (local.get $bits) (i32.and (i32.add (local.get $a) (local.get $b)) (i32.const 31))))
        (local.set $held
          (i64.or
            (local.get $held)
            (i64.or
              (i64.shl
                (i64.extend_i32_u
                  (i32.or
                    (i32.shr_u (local.get $a) (i32.const 5))
                    (i32.shl (i32.shr_u (local.get $b) (i32.const 5)) (local.get $a))))
                (i64.extend_i32_u (local.get $bits)))
              (i64.shl
                (i64.extend_i32_u
                  (i32.or
                    (i32.shr_u (local.get $c) (i32.const 5))
                    (i32.shl (i32.shr_u (local.get $d) (i32.const 5)) (local.get $c))))
                (i64.extend_i32_u (local.get $front))))))
        (local.set $bits (i32.add (local.get $front) (i32.and (i32.add (local.get $c) (local.get $d)) (i32.const 31))))
        (i64.store (local.get $to) (local.get $held))
        (local.set $to (i32.add (local.get $to) (i32.shr_u (local.get $bits) (i32.const 3))))
        (local.set $held (i64.shr_u (local.get $held) (i64.extend_i32_u (i32.and (local.get $bits) (i32.const 56)))))
        (local.set $bits (i32.and (local.get $bits) (i32.const 7)))
        (local.set $at (i32.add (local.get $at) (i32.const 4)))
        (br $next)))
    (i32.add (i32.shl (i32.sub (local.get $to) (local.get $start)) (i32.const 3)) (local.get $bits))))
