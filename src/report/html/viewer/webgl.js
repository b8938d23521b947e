// Drawing layers with WebGL.

/** Towards the light, which moves with the eye. */
const LIGHT = unit([-0.35, 0.65, 0.68]);
const AMBIENT = 0.45;
const DIFFUSE = 0.65;

const VERTEX_SHADER = `
  attribute vec3 position, normal;
  uniform mat4 view, projection;
  uniform mat3 rotation;
  varying vec3 facing, towardsEye;
  void main() {
    vec4 seen = view * vec4(position, 1.0);
    facing = rotation * normal;
    towardsEye = vec3(0.0, 0.0, 1.0) + projection[2][3] * seen.xyz;
    gl_Position = projection * seen;
  }`;

const FRAGMENT_SHADER = `
  precision mediump float;
  uniform vec4 colour;
  varying vec3 facing, towardsEye;
  void main() {
    vec3 normal = faceforward(normalize(facing), -towardsEye, facing);
    float light = ${AMBIENT} + ${DIFFUSE} * max(dot(normal, vec3(${LIGHT})), 0.0);
    gl_FragColor = vec4(min(colour.rgb * light, 1.0) * colour.a, colour.a);
  }`;

class WebGlRenderer {
  /** @type {WebGlRenderer | null | undefined} */
  static #shared;

  /** Browsers allow a page few contexts, so all its viewers share one. Null without WebGL. */
  static shared() {
    if (this.#shared === undefined || this.#shared?.gl.isContextLost()) {
      const gl = document.createElement("canvas").getContext("webgl");
      const program = gl && this.#link(gl);
      this.#shared = gl && program ? new this(gl, program) : null;
    }
    return this.#shared;
  }

  /** @param {WebGLRenderingContext} gl */
  static #link(gl) {
    const program = gl.createProgram();
    for (const [kind, source] of [[gl.VERTEX_SHADER, VERTEX_SHADER], [gl.FRAGMENT_SHADER, FRAGMENT_SHADER]]) {
      const shader = gl.createShader(kind);
      if (!program || !shader) return null;
      gl.shaderSource(shader, source);
      gl.compileShader(shader);
      gl.attachShader(program, shader);
    }
    ["position", "normal"].forEach((name, slot) => gl.bindAttribLocation(program, slot, name));
    gl.linkProgram(program);
    return gl.getProgramParameter(program, gl.LINK_STATUS) ? program : null;
  }

  /** @param {WebGLRenderingContext} gl @param {WebGLProgram} program */
  constructor(gl, program) {
    this.gl = gl;
    /** @type {WeakMap<Mesh, WebGLBuffer>} */
    this.buffers = new WeakMap();
    const names = ["view", "projection", "rotation", "colour"];
    this.uniforms = Object.fromEntries(names.map((name) => [name, gl.getUniformLocation(program, name)]));
    gl.useProgram(program);
    [gl.DEPTH_TEST, gl.BLEND, gl.POLYGON_OFFSET_FILL].forEach((feature) => gl.enable(feature));
    [0, 1].forEach((slot) => gl.enableVertexAttribArray(slot));
    gl.depthFunc(gl.LEQUAL);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {Camera} camera
   * @param {Layer[]} layers
   */
  draw(context, camera, layers) {
    const [gl, { width, height }] = [this.gl, context.canvas];
    if (gl.canvas.width !== width || gl.canvas.height !== height) Object.assign(gl.canvas, { width, height });
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.uniformMatrix4fv(this.uniforms.projection, false, camera.projection());
    for (const { items, opacity } of layers) {
      if (camera.isPlanar) gl.clear(gl.DEPTH_BUFFER_BIT);
      // A ghost yields to a robot in the same place, and shows only its nearest surface: depth goes first.
      const isGhost = opacity < 1;
      gl.polygonOffset(isGhost ? 2 : 0, isGhost ? 8 : 0);
      for (const paints of isGhost ? [false, true] : [true]) {
        gl.colorMask(paints, paints, paints, paints);
        for (const item of items) this.drawItem(camera, item, opacity);
      }
    }
    context.drawImage(gl.canvas, 0, 0, camera.width, camera.height);
  }

  /** @param {Camera} camera @param {Item} item @param {number} opacity */
  drawItem(camera, item, opacity) {
    const [gl, { mesh }, view] = [this.gl, item, camera.viewOf(item)];
    const isNew = !this.buffers.has(mesh);
    if (isNew) this.buffers.set(mesh, gl.createBuffer());
    gl.bindBuffer(gl.ARRAY_BUFFER, this.buffers.get(mesh));
    if (isNew) gl.bufferData(gl.ARRAY_BUFFER, mesh.vertices, gl.STATIC_DRAW);
    [0, 1].forEach((slot) => gl.vertexAttribPointer(slot, 3, gl.FLOAT, false, 4 * VERTEX_FLOATS, 12 * slot));
    const columns = [0, 3, 6, 9].flatMap((at) => [...view.slice(at, at + 3), at === 9 ? 1 : 0]);
    gl.uniformMatrix4fv(this.uniforms.view, false, columns);
    gl.uniformMatrix3fv(this.uniforms.rotation, false, compose(camera.rotation, item.pose).slice(0, 9));
    gl.uniform4fv(this.uniforms.colour, [...channelsOf(item.colour), opacity]);
    gl.drawArrays(gl.TRIANGLES, 0, mesh.vertices.length / VERTEX_FLOATS);
  }
}

