<?xml version="1.0"?>
<!-- An arm of six joints that reaches 1 m from its shoulder to `tool`, between the fingers of a fixed gripper.
     With every joint at zero it points up. Each inertia spreads the link's mass evenly over its shapes. -->
<robot name="arm-6">
  <link name="base">
    <inertial>
      <origin xyz="0 0 0.0507"/>
      <mass value="4.0"/>
      <inertia ixx="0.0122" iyy="0.0122" izz="0.0139" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.015"/>
      <geometry><cylinder radius="0.1" length="0.03"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.075"/>
      <geometry><cylinder radius="0.07" length="0.09"/></geometry>
    </collision>
  </link>

  <joint name="shoulder_yaw" type="revolute">
    <parent link="base"/>
    <child link="shoulder"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="2.0" effort="120"/>
  </joint>

  <link name="shoulder">
    <inertial>
      <origin xyz="0 0 0.0946"/>
      <mass value="3.2"/>
      <inertia ixx="0.0116" iyy="0.00994" izz="0.00807" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.06" length="0.1"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.12" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.065" length="0.15"/></geometry>
    </collision>
  </link>

  <joint name="shoulder_pitch" type="revolute">
    <parent link="shoulder"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.12"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="2.0" effort="120"/>
  </joint>

  <link name="upper_arm">
    <inertial>
      <origin xyz="0 0 0.22"/>
      <mass value="3.6"/>
      <inertia ixx="0.0599" iyy="0.0599" izz="0.00364" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.22"/>
      <geometry><cylinder radius="0.045" length="0.44"/></geometry>
    </collision>
  </link>

  <joint name="elbow_pitch" type="revolute">
    <parent link="upper_arm"/>
    <child link="elbow"/>
    <origin xyz="0 0 0.45"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.5" upper="2.5" velocity="2.6" effort="60"/>
  </joint>

  <link name="elbow">
    <inertial>
      <origin xyz="0 0 0.0165"/>
      <mass value="1.6"/>
      <inertia ixx="0.00355" iyy="0.00299" izz="0.00243" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.052" length="0.12"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.05"/>
      <geometry><cylinder radius="0.04" length="0.1"/></geometry>
    </collision>
  </link>

  <joint name="forearm_roll" type="revolute">
    <parent link="elbow"/>
    <child link="forearm"/>
    <origin xyz="0 0 0.1"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="3.2" effort="25"/>
  </joint>

  <link name="forearm">
    <inertial>
      <origin xyz="0 0 0.12"/>
      <mass value="1.5"/>
      <inertia ixx="0.00766" iyy="0.00766" izz="0.000919" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.12"/>
      <geometry><cylinder radius="0.035" length="0.24"/></geometry>
    </collision>
  </link>

  <joint name="wrist_pitch" type="revolute">
    <parent link="forearm"/>
    <child link="wrist"/>
    <origin xyz="0 0 0.26"/>
    <axis xyz="0 1 0"/>
    <limit lower="-2.0" upper="2.0" velocity="3.2" effort="25"/>
  </joint>

  <link name="wrist">
    <inertial>
      <origin xyz="0 0 0.0133"/>
      <mass value="0.8"/>
      <inertia ixx="0.00106" iyy="0.000913" izz="0.000693" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0" rpy="1.5707963267949 0 0"/>
      <geometry><cylinder radius="0.04" length="0.09"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.04"/>
      <geometry><cylinder radius="0.03" length="0.08"/></geometry>
    </collision>
  </link>

  <joint name="wrist_roll" type="revolute">
    <parent link="wrist"/>
    <child link="gripper"/>
    <origin xyz="0 0 0.08"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.1" upper="3.1" velocity="4.0" effort="12"/>
  </joint>

  <link name="gripper">
    <inertial>
      <origin xyz="0 0 0.0417"/>
      <mass value="0.8"/>
      <inertia ixx="0.00137" iyy="0.000782" izz="0.000857" ixy="0" ixz="0" iyz="0"/>
    </inertial>
    <collision>
      <origin xyz="0 0 0.015"/>
      <geometry><cylinder radius="0.032" length="0.03"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0 0.045"/>
      <geometry><box size="0.04 0.11 0.03"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 0.046 0.095"/>
      <geometry><box size="0.024 0.012 0.07"/></geometry>
    </collision>
    <collision>
      <origin xyz="0 -0.046 0.095"/>
      <geometry><box size="0.024 0.012 0.07"/></geometry>
    </collision>
  </link>

  <joint name="tool_mount" type="fixed">
    <parent link="gripper"/>
    <child link="tool"/>
    <origin xyz="0 0 0.11"/>
  </joint>

  <link name="tool"/>
</robot>
