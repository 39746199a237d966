<!-- A slider or a switch, with what the scenario plans and what was moved. -->
<template>
  <div :id="lever.key.replace('.', '-')" :class="['lever', { moved: lever.moved }]" :title="lever.help">
    <template v-if="lever.scale">
      <div class="spread"><span v-text="lever.label"></span><output class="amount" v-text="text"></output></div>
      <div class="slider">
        <div class="rail">
          <div class="reached" :style="{ width: along(value) }"></div>
          <i v-if="lever.moved" class="planned" :style="{ left: along(lever.planned) }"></i>
        </div>
        <input
          type="range" min="0" :max="lever.scale.top" :step="lever.scale.step" :value="value" :disabled="disabled"
          :aria-label="lever.label" :aria-valuetext="text"
          @input="drag(+$event.target.value)" @change="commit(+$event.target.value)" @blur="leave" @pointerup="leave"
        />
      </div>
    </template>
    <label v-else class="spread">
      <span v-text="lever.label"></span>
      <input type="checkbox" role="switch" :checked="value" :disabled="disabled" @change="commit($event.target.checked)" />
    </label>
    <p v-if="lever.plan" class="plan" v-text="lever.plan"></p>
    <p v-if="lever.moved" class="moves">
      <span v-text="lever.moved"></span>
      <button class="link" :aria-label="'Clear ' + lever.label" @click="act('clear', { key: lever.key })">Clear</button>
    </p>
  </div>
</template>

<script>
module.exports = {
  props: ["lever", "disabled", "act"],
  data() {
    return { draft: null, dragging: false, turn: 0 };
  },
  computed: {
    value() {
      return this.draft === null ? this.lever.value : this.draft;
    },
    text() {
      const { prefix, suffix } = this.lever.scale;
      return this.draft === null ? this.lever.text : prefix + this.draft.toLocaleString("en") + suffix;
    },
  },
  methods: {
    along(value) {
      return (100 * value) / this.lever.scale.top + "%";
    },
    drag(value) {
      this.draft = value;
      this.dragging = true;
      this.turn++;
    },
    // A thumb that is let go where it was picked up reports no change.
    async leave() {
      await new Promise((resolve) => setTimeout(resolve));
      if (this.dragging) this.draft = null;
      this.dragging = false;
    },
    async commit(shown) {
      const turn = ++this.turn;
      this.draft = shown;
      this.dragging = false;
      await this.act("move", { key: this.lever.key, shown });
      if (turn === this.turn) this.draft = null;
    },
  },
};
</script>
