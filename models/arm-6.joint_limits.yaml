# The limits of arm-6.urdf that a URDF does not state, in the form that MoveIt and ros2_control read.
joint_limits:
  shoulder_yaw:
    has_acceleration_limits: true
    max_acceleration: 10.0
    has_jerk_limits: true
    max_jerk: 120.0
  shoulder_pitch:
    has_acceleration_limits: true
    max_acceleration: 10.0
    has_jerk_limits: true
    max_jerk: 120.0
  elbow_pitch:
    has_acceleration_limits: true
    max_acceleration: 14.0
    has_jerk_limits: true
    max_jerk: 160.0
  forearm_roll:
    has_acceleration_limits: true
    max_acceleration: 20.0
    has_jerk_limits: true
    max_jerk: 240.0
  wrist_pitch:
    has_acceleration_limits: true
    max_acceleration: 20.0
    has_jerk_limits: true
    max_jerk: 240.0
  wrist_roll:
    has_acceleration_limits: true
    max_acceleration: 25.0
    has_jerk_limits: true
    max_jerk: 300.0
