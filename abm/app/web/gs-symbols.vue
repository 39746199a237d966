<!-- The icons, each on a square of 20. Their colours are those of abm/reports/palette.py. -->
<template>
  <svg class="symbols" aria-hidden="true">
    <symbol id="gs-play" viewBox="0 0 20 20"><path d="M5 3v14l12-7z" fill="currentColor" /></symbol>
    <symbol id="gs-pause" viewBox="0 0 20 20"><path d="M4 3h4v14H4zM12 3h4v14h-4z" fill="currentColor" /></symbol>
    <symbol id="gs-house" viewBox="0 0 20 20"><path d="M10 1l9 8h-2v10H3V9H1z" fill="currentColor" /></symbol>
    <symbol id="gs-rented" viewBox="0 0 20 20">
      <path d="M3 3h14v16H3z" fill="currentColor" /><path d="M6 6h3v3H6zM11 6h3v3h-3z" fill="white" opacity="0.8" />
    </symbol>
    <symbol id="gs-heat-pump" viewBox="0 0 20 20">
      <rect x="0" y="1" width="20" height="18" rx="3" fill="#8C510A" />
      <path d="M5 16c-3-4 3-8 0-12M10.5 16c-3-4 3-8 0-12M16 16c-3-4 3-8 0-12" stroke="white" stroke-width="2.2" fill="none" />
    </symbol>
    <symbol id="gs-car" viewBox="0 0 20 20">
      <path d="M0 14v-4l3-1 3-5h8l3 5 3 1v4z" fill="#0072B2" /><path d="M7 5.5h6L15 9H5z" fill="white" />
      <circle cx="5" cy="15" r="2.5" fill="#222" /><circle cx="15" cy="15" r="2.5" fill="#222" />
    </symbol>
    <symbol id="gs-trade" viewBox="0 0 20 20">
      <path d="M2 6h15l-4-4M18 14H3l4 4" fill="none" stroke="#2C9FE0" stroke-width="2.6" stroke-linejoin="round" />
    </symbol>
    <symbol id="gs-battery" viewBox="0 0 20 20">
      <path d="M7 0h6v2h3v18H4V2h3z" fill="#009E73" /><path d="M11 5l-4 7h3l-1 5 4-7h-3z" fill="white" />
    </symbol>
    <symbol id="gs-sun" viewBox="0 0 20 20">
      <circle cx="10" cy="10" r="5" fill="#E69F00" />
      <circle cx="10" cy="10" r="8.3" fill="none" stroke="#E69F00" stroke-width="3" stroke-dasharray="2 4.52" />
    </symbol>
    <symbol id="gs-backup" viewBox="0 0 20 20"><path d="M10 1c1 5 6 7 6 12a6 6 0 0 1-12 0c0-3 2-4 3-6l2 3z" fill="#5B2A86" /></symbol>
    <symbol id="gs-microgrid" viewBox="0 0 20 20">
      <circle cx="10" cy="10" r="8" fill="none" stroke="#5B2A86" stroke-width="2.5" stroke-dasharray="4 2.28" />
      <circle cx="10" cy="10" r="3" fill="#5B2A86" />
    </symbol>
    <symbol id="gs-works" viewBox="0 0 20 20">
      <circle cx="10" cy="10" r="9" fill="#222" stroke="white" /><path d="M10 5v10M5 10h10" stroke="white" stroke-width="2.6" />
    </symbol>
  </svg>
</template>

<script>
module.exports = {};
</script>
