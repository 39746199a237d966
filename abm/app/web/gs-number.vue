<!-- A box for a number. What is typed is a draft until Enter or leaving the box, so no redraw can cut it short. -->
<template>
  <label class="field">
    <span v-text="number.label"></span>
    <input
      type="text" inputmode="numeric" :value="draft === null ? number.text : draft"
      @input="type($event.target.value)" @keydown.enter="commit" @blur="commit" @keydown.esc="forget"
    />
  </label>
</template>

<script>
module.exports = {
  props: ["number", "act"],
  data() {
    return { draft: null, typing: false, turn: 0 };
  },
  methods: {
    type(text) {
      this.draft = text;
      this.typing = true;
      this.turn++;
    },
    forget() {
      this.draft = null;
      this.typing = false;
    },
    async commit() {
      if (!this.typing) return;
      const turn = this.turn;
      this.typing = false;
      await this.act("set_number", { key: this.number.key, text: this.draft });
      if (turn === this.turn) this.draft = null;
    },
  },
};
</script>
