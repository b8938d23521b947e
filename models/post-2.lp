\ Wayproof model of "post-2": 2 steps, 4 samples on a link.
\ This is the exact program. Its quadratic equations are not convex.
\ It minimises the mean kinetic energy.
\ Its optimum is a lower bound on every motion. A solution is not a plan: it may cut corners.
\ `wayproof solve --warm-start` turns a solution file into a verified one.
\
\ In a name, t3 is the instant after step 3, l2 link 2, j2 joint 2, m2 the second of the
\ joints and tips, p4 a sampled point and o1 a convex piece of an obstacle.
\ What the start or the goal fixes has no variable.
\
\ Variables
\   x_ y_ z_ u_ v_        position of a link's far end
\   cos_ sin_             a link's angle, where no position stands for it
\   along_ across_        axes of a link that turns in space
\   slide_ dx_ dy_ dz_    a sliding joint, and the shift that it makes
\   move_ bend_           how far a joint turns in a step; a link's angle to its parent
\   face_                 binary: the point lies beyond this face of the obstacle
\   piece_                binary: the link points into this piece of the circle
\   energy_ norm_ part    stand for a square, a norm, and one part of a cone
\   one_                  fixed at 1; it carries constants and identifies the scene
\ Rows
\   length_ chord_ unit_  a link keeps its length
\   range_ bend_          joint limits
\   clear_                the point is outside the obstacle, by big M
\   one_                  exactly one face or piece is chosen
\   speed_ velocity_      speed limits, in the workspace and of a joint
\   stride_ turn_         a step's share of the length; the size of a joint's move
\   goal_ product_ tangent_ is_part   the goal, and the definitions of the variables above
Minimize
 cost: - 1.5763280848459447 x_t1_l1_arm_1 - 2.0899060324222134 y_t1_l1_arm_1 - 1.140750331993707 x_t1_l2_arm_2
   - 1.594073627195979 y_t1_l2_arm_2 + 4.9106729782512115 one_k2_e4713a82 + [ + 2 x_t1_l1_arm_1 ^2
   + 2 x_t1_l1_arm_1 * x_t1_l2_arm_2 + 2 y_t1_l1_arm_1 ^2 + 2 y_t1_l1_arm_1 * y_t1_l2_arm_2
   + 1 x_t1_l2_arm_2 ^2 + 1 y_t1_l2_arm_2 ^2 ] / 2
Subject To
 constant: + 1 one_k2_e4713a82 = 1
 length_t1_l1_arm_1: [ + 1 x_t1_l1_arm_1 ^2 + 1 y_t1_l1_arm_1 ^2 ] = 1
 range_t1_l1_arm_1: + 0.6216099682706645 x_t1_l1_arm_1 + 0.7833269096274833 y_t1_l1_arm_1
   >= -0.737393715541921
 length_t1_l2_arm_2: [ + 1 x_t1_l1_arm_1 ^2 - 2 x_t1_l1_arm_1 * x_t1_l2_arm_2 + 1 y_t1_l1_arm_1 ^2
   - 2 y_t1_l1_arm_1 * y_t1_l2_arm_2 + 1 x_t1_l2_arm_2 ^2 + 1 y_t1_l2_arm_2 ^2 ] = 1
 bend_t1_l2_arm_2: [ + 4 x_t1_l1_arm_1 ^2 - 4 x_t1_l1_arm_1 * x_t1_l2_arm_2 + 4 y_t1_l1_arm_1 ^2
   - 4 y_t1_l1_arm_1 * y_t1_l2_arm_2 + 1 x_t1_l2_arm_2 ^2 + 1 y_t1_l2_arm_2 ^2 ] <= 3.7137775067378946
 one_face_t1_l1_arm_1_p4_o1_post: + 1 face_t1_l1_arm_1_p4_o1_post_1 + 1 face_t1_l1_arm_1_p4_o1_post_2 = 1
 clear_t1_l1_arm_1_p4_o1_post_1: - 1 y_t1_l1_arm_1 - 0.20000000000200996 face_t1_l1_arm_1_p4_o1_post_1
   >= -1.00000000000201
 clear_t1_l1_arm_1_p4_o1_post_2: - 1 x_t1_l1_arm_1 - 0.25000000000201 face_t1_l1_arm_1_p4_o1_post_2
   >= -1.00000000000201
 one_face_t1_l2_arm_2_p1_o1_post: + 1 face_t1_l2_arm_2_p1_o1_post_1 + 1 face_t1_l2_arm_2_p1_o1_post_2 = 1
 clear_t1_l2_arm_2_p1_o1_post_1: - 0.75 y_t1_l1_arm_1 - 0.25 y_t1_l2_arm_2
   - 0.45000000000200996 face_t1_l2_arm_2_p1_o1_post_1 >= -1.25000000000201
 clear_t1_l2_arm_2_p1_o1_post_2: - 0.75 x_t1_l1_arm_1 - 0.25 x_t1_l2_arm_2
   - 0.50000000000201 face_t1_l2_arm_2_p1_o1_post_2 >= -1.25000000000201
 one_face_t1_l2_arm_2_p2_o1_post: + 1 face_t1_l2_arm_2_p2_o1_post_1 + 1 face_t1_l2_arm_2_p2_o1_post_2
   + 1 face_t1_l2_arm_2_p2_o1_post_3 + 1 face_t1_l2_arm_2_p2_o1_post_4 = 1
 clear_t1_l2_arm_2_p2_o1_post_1: - 0.5 y_t1_l1_arm_1 - 0.5 y_t1_l2_arm_2
   - 0.7000000000020099 face_t1_l2_arm_2_p2_o1_post_1 >= -1.50000000000201
 clear_t1_l2_arm_2_p2_o1_post_2: + 0.5 x_t1_l1_arm_1 + 0.5 x_t1_l2_arm_2
   - 2.85000000000201 face_t1_l2_arm_2_p2_o1_post_2 >= -1.50000000000201
 clear_t1_l2_arm_2_p2_o1_post_3: + 0.5 y_t1_l1_arm_1 + 0.5 y_t1_l2_arm_2
   - 2.8974949866061355 face_t1_l2_arm_2_p2_o1_post_3 >= -1.4974949866061353
 clear_t1_l2_arm_2_p2_o1_post_4: - 0.5 x_t1_l1_arm_1 - 0.5 x_t1_l2_arm_2
   - 0.75000000000201 face_t1_l2_arm_2_p2_o1_post_4 >= -1.50000000000201
 one_face_t1_l2_arm_2_p3_o1_post: + 1 face_t1_l2_arm_2_p3_o1_post_1 + 1 face_t1_l2_arm_2_p3_o1_post_2
   + 1 face_t1_l2_arm_2_p3_o1_post_3 + 1 face_t1_l2_arm_2_p3_o1_post_4 = 1
 clear_t1_l2_arm_2_p3_o1_post_1: - 0.25 y_t1_l1_arm_1 - 0.75 y_t1_l2_arm_2
   - 0.9500000000020099 face_t1_l2_arm_2_p3_o1_post_1 >= -1.75000000000201
 clear_t1_l2_arm_2_p3_o1_post_2: + 0.25 x_t1_l1_arm_1 + 0.75 x_t1_l2_arm_2
   - 3.10000000000201 face_t1_l2_arm_2_p3_o1_post_2 >= -1.75000000000201
 clear_t1_l2_arm_2_p3_o1_post_3: + 0.25 y_t1_l1_arm_1 + 0.75 y_t1_l2_arm_2
   - 3.1474949866061355 face_t1_l2_arm_2_p3_o1_post_3 >= -1.7474949866061353
 clear_t1_l2_arm_2_p3_o1_post_4: - 0.25 x_t1_l1_arm_1 - 0.75 x_t1_l2_arm_2
   - 1.00000000000201 face_t1_l2_arm_2_p3_o1_post_4 >= -1.75000000000201
 one_face_t1_l2_arm_2_p4_o1_post: + 1 face_t1_l2_arm_2_p4_o1_post_1 + 1 face_t1_l2_arm_2_p4_o1_post_2
   + 1 face_t1_l2_arm_2_p4_o1_post_3 + 1 face_t1_l2_arm_2_p4_o1_post_4 = 1
 clear_t1_l2_arm_2_p4_o1_post_1: - 1 y_t1_l2_arm_2 - 1.20000000000201 face_t1_l2_arm_2_p4_o1_post_1
   >= -2.00000000000201
 clear_t1_l2_arm_2_p4_o1_post_2: + 1 x_t1_l2_arm_2 - 3.35000000000201 face_t1_l2_arm_2_p4_o1_post_2
   >= -2.00000000000201
 clear_t1_l2_arm_2_p4_o1_post_3: + 1 y_t1_l2_arm_2 - 3.3974949866061355 face_t1_l2_arm_2_p4_o1_post_3
   >= -1.9974949866061353
 clear_t1_l2_arm_2_p4_o1_post_4: - 1 x_t1_l2_arm_2 - 1.25000000000201 face_t1_l2_arm_2_p4_o1_post_4
   >= -2.00000000000201
Bounds
 -1 <= x_t1_l1_arm_1 <= 1
 -1 <= y_t1_l1_arm_1 <= 1
 -2 <= x_t1_l2_arm_2 <= 2
 -2 <= y_t1_l2_arm_2 <= 2
 1 <= one_k2_e4713a82 <= 1
 0 <= face_t1_l1_arm_1_p4_o1_post_1 <= 1
 0 <= face_t1_l1_arm_1_p4_o1_post_2 <= 1
 0 <= face_t1_l2_arm_2_p1_o1_post_1 <= 1
 0 <= face_t1_l2_arm_2_p1_o1_post_2 <= 1
 0 <= face_t1_l2_arm_2_p2_o1_post_1 <= 1
 0 <= face_t1_l2_arm_2_p2_o1_post_2 <= 1
 0 <= face_t1_l2_arm_2_p2_o1_post_3 <= 1
 0 <= face_t1_l2_arm_2_p2_o1_post_4 <= 1
 0 <= face_t1_l2_arm_2_p3_o1_post_1 <= 1
 0 <= face_t1_l2_arm_2_p3_o1_post_2 <= 1
 0 <= face_t1_l2_arm_2_p3_o1_post_3 <= 1
 0 <= face_t1_l2_arm_2_p3_o1_post_4 <= 1
 0 <= face_t1_l2_arm_2_p4_o1_post_1 <= 1
 0 <= face_t1_l2_arm_2_p4_o1_post_2 <= 1
 0 <= face_t1_l2_arm_2_p4_o1_post_3 <= 1
 0 <= face_t1_l2_arm_2_p4_o1_post_4 <= 1
Generals
 face_t1_l1_arm_1_p4_o1_post_1
 face_t1_l1_arm_1_p4_o1_post_2
 face_t1_l2_arm_2_p1_o1_post_1
 face_t1_l2_arm_2_p1_o1_post_2
 face_t1_l2_arm_2_p2_o1_post_1
 face_t1_l2_arm_2_p2_o1_post_2
 face_t1_l2_arm_2_p2_o1_post_3
 face_t1_l2_arm_2_p2_o1_post_4
 face_t1_l2_arm_2_p3_o1_post_1
 face_t1_l2_arm_2_p3_o1_post_2
 face_t1_l2_arm_2_p3_o1_post_3
 face_t1_l2_arm_2_p3_o1_post_4
 face_t1_l2_arm_2_p4_o1_post_1
 face_t1_l2_arm_2_p4_o1_post_2
 face_t1_l2_arm_2_p4_o1_post_3
 face_t1_l2_arm_2_p4_o1_post_4
End
